within Coldloop.Interfaces;
connector RefrigerantPort
  Units.Pressure p "Suction pressure";
  flow Units.MassFlowRate m_flow "Vapour flow into the component";
end RefrigerantPort;
