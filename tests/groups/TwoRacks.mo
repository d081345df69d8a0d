model TwoRacks "Two stores side by side, as one plant whose cases and compressors alternate"
  parameter Real tDefrost(unit="s") = 1e9 "When case 2 defrosts, for ten minutes";
  input Real valve[5](each start=0);
  input Real compressor[5](each start=0);
  input Real TCondensingSet[2](each unit="K", each start=0);
  output Real TAir[5](each unit="K") = {a.TAir[1], b.TAir[1], a.TAir[2], b.TAir[2], a.TAir[3]};
  output Real TFood[5](each unit="K") = {a.TFood[1], b.TFood[1], a.TFood[2], b.TFood[2], a.TFood[3]};
  output Real pSuction[2](each unit="Pa") = {a.pSuction, b.pSuction};
  output Real PGroup[2](each unit="W") = {a.PCompressor, b.PCompressor};
  output Real TCondensing[2](each unit="K") =
    {if TCondensingSet[g] > 0 then TCondensingSet[g] else 303.15 for g in 1:2};
  output Real outsideEnvelope[2] = {0, if TCondensing[2] > 323.15 then 1 else 0};
  output Real defrosting[5] = {0, if time >= tDefrost and time < tDefrost + 600 then 1 else 0, 0, 0, 0};
  output Real TOutdoorAir(unit="K") = 293.15 + time/3600;
  output Real PTotal(unit="W") = sum(PGroup) + PFans + 500;
  output Real ECondenser(unit="J", start=0, fixed=true);
  output Real ECase(unit="J") = 500*time;
  output Real ETotal(unit="J") = a.ECompressor + b.ECompressor + ECondenser + ECase;
  Real PFans(unit="W") = 10*(2*333.15 - sum(TCondensing));
  Coldloop.Stores.Detailed a(nCases=3, nCompressors=3, mFood=fill(200, 3));
  Coldloop.Stores.Detailed b(nCases=2, nCompressors=2, mFood=fill(200, 2));
equation
  der(ECondenser) = PFans;
  a.valve = {valve[1], valve[3], valve[5]};
  b.valve = {valve[2]*(1 - defrosting[2]), valve[4]};
  a.compressor = {compressor[1], compressor[3], compressor[5]};
  b.compressor = {compressor[2], compressor[4]};
  a.QLoad = zeros(3);
  a.GDoor = zeros(3);
  a.mStock = zeros(3);
  a.TStock = fill(288.15, 3);
  a.mExtra = 0;
  b.QLoad = zeros(2);
  b.GDoor = zeros(2);
  b.mStock = zeros(2);
  b.TStock = fill(288.15, 2);
  b.mExtra = 0;
end TwoRacks;
