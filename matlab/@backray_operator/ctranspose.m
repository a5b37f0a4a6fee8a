function A = ctranspose(A)
% The back model B as the forward product, and A as the back product.
if strcmp(A.recipe{1}, 'transposed')
  A.recipe(1) = [];
else
  A.recipe = [{'transposed'}, A.recipe];
end
A.shape = A.shape([2 1]);
A.sizes = A.sizes([2 1]);
end
