within Coldloop.Stores;
model Paper
  extends PartialStore(redeclare Components.PaperEvaporator evaporators(each final G=GAirEvaporator, each final tFlow=tFlow));
  parameter Units.ThermalConductance GAirEvaporator = 225;
  parameter Units.Time tFlow(min=1e-6) = 50;
end Paper;
