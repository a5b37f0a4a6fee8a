function S = sparse(A)
% The matrix of the forward product.
operator = backray.internal.operator('operator', 'A', A);
S = backray.internal.call('operator', 'operator_store', operator.recipe{:});
end
