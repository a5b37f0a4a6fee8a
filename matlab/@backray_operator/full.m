function F = full(A)
% The matrix of the forward product, with its zeros.
F = full(sparse(A));
end
