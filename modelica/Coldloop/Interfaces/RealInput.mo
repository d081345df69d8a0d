within Coldloop.Interfaces;
connector RealInput = input Real;
