function answer = takes_one_argument(handle)
% Whether a handle is a plain function of x, and not one of AIR Tools' kind.
try
  answer = nargin(handle) == 1;
catch
  % Built-in functions do not tell.
  answer = true;
end
end
