function A = as_handle(backray_native)
% An operator as a handle of AIR Tools' kind. The solvers find the operator in it again, by its name.
A = @(x, flag) backray.internal.by_flag(backray_native, x, flag, false);
end
