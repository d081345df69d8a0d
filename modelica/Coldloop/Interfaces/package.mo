within Coldloop;
package Interfaces
end Interfaces;
