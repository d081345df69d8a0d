within Coldloop;
package Components
end Components;
