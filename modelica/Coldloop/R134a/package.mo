within Coldloop;
package R134a
  constant Units.Pressure pMin = 0.2e5 "Lowest pressure at which the fits hold";
  constant Units.Pressure pMax = 3.3e5 "Highest pressure at which the fits hold";
end R134a;
