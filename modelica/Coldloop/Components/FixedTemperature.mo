within Coldloop.Components;
model FixedTemperature
  parameter Units.Temperature T "Temperature";
  Interfaces.HeatPort port;
equation
  port.T = T;
end FixedTemperature;
