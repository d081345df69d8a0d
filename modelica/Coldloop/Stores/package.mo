within Coldloop;
package Stores
end Stores;
