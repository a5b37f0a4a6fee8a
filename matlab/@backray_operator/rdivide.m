function C = rdivide(A, w)
% A ./ w; an operator if A .* w is one.
if isobject(w) || ~isvector(w)
  C = on_entries('rdivide', A, w);
else
  C = A .* (1 ./ backray.internal.numbers('operator', 'divisor', w));
end
end
