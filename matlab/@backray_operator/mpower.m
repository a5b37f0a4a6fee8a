function C = mpower(A, k)
% A^k; an operator for a whole k from 1 to 100.
if ~isnumeric(k) || ~isscalar(k) || ~ismember(k, 1:100) || A.shape(1) ~= A.shape(2)
  C = on_entries('mpower', A, k);
  return
end
C = A;
for i = 2:k
  C = C * A;
end
end
