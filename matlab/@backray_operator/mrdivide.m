function C = mrdivide(A, B)
% A/B; an operator if B is a number.
if isobject(B) || ~isscalar(B)
  C = on_entries('mrdivide', A, B);
else
  C = A ./ B;
end
end
