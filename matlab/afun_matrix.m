function y = afun_matrix(x, flag, A)
%AFUN_MATRIX  A matrix behind the protocol of a matrix-free operator.
%   y = afun_matrix(x, flag, A)
%
%   Gives A*x for the flag 'notransp', A'*x for 'transp', and size(A) for 'size'.
%
%   Example:
%     [A, b] = paralleltomo(16);
%     x = sart(@(x, flag) afun_matrix(x, flag, A), b, 10);
backray.internal.need('operator', nargin, 'x', 'flag', 'A');
if ~isobject(A) && ~(isa(A, 'double') && ismatrix(A))
  operator = backray.internal.operator('operator', 'A', backray.internal.numbers('operator', 'A', A));
  A = operator.recipe{2};
end
y = backray.internal.by_flag(A, x, flag, false);
end
