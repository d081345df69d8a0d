within Coldloop.Components;
model CompressorRack
  parameter Integer n(min=1);
  parameter Units.VolumeFlowRate VCompressor_flow;
  parameter Units.Fraction etaVolumetric;
  Interfaces.RefrigerantPort inlet;
  Interfaces.RealInput on[n](each unit="1");
  Interfaces.RealOutput P(unit="W");
  Interfaces.RealOutput E(unit="J", nominal=1e6, start=0, fixed=true);
  Units.VolumeFlowRate V_flow;
equation
  V_flow = etaVolumetric*VCompressor_flow*sum(on);
  inlet.m_flow = R134a.density(inlet.p)*V_flow;
  P = R134a.compressionWork(inlet.p)*V_flow;
  der(E) = P;
end CompressorRack;
