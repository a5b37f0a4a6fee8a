function C = mldivide(A, B)
% A\B; an operator if A is a number.
if isobject(A) || ~isscalar(A)
  C = on_entries('mldivide', A, B);
else
  C = B ./ A;
end
end
