within Coldloop.Interfaces;
connector HeatPort
  Units.Temperature T "Temperature";
  flow Units.HeatFlowRate Q_flow "Heat flow into the component";
end HeatPort;
