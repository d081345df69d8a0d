within Coldloop.Interfaces;
connector RealOutput = output Real;
