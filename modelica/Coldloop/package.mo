within;
package Coldloop "Supermarket refrigeration"
end Coldloop;
