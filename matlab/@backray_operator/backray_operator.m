function A = backray_operator(recipe, shape, sizes, geometry, description)
%BACKRAY_OPERATOR  The class of what backray.projector and backray.pair return.
%   A*x and A'*y   the forward and the back product; several columns are several slices, and single stays single
%   A(x, flag)     the same with 'notransp' and 'transp'; 'size' gives [m n]
%   size(A), sparse(A), sparse(A'), full(A), A.geometry, sum(A), normest(A)
%
%   These give operators again, which every solver takes; B may be an operator or a matrix, and S is sparse:
%     2*A, A/2, -A, A + B, A'*A, S*A, A*S, w .* A, [A; B], [A, B], A(i, :), A(:, j), and A(i, :) = []
%   A single row or column is a sparse vector. What needs the entries, such as A.^2, nnz(A) or A\b, works on
%   sparse(A), which it stores for that call; it warns if that takes 100 MB or more.
%
%   An operator holds only its description, so it can be copied, saved and loaded like any value. The native
%   plans of the last few are kept between calls, until clear all.
%
%   Example:
%     A = backray.projector(backray.geometry('parallel', 'grid', [8 8], 'bins', 12, 'angles', 0:30:150));
%     x = A' * (A * ones(64, 1));
%
%   See also backray.projector, backray.pair.

% This is an old-style class because Octave cannot save the new kind. Loading calls it without arguments.
if nargin == 0
  [recipe, shape, sizes, geometry, description] = deal({'matrix', []}, [0 0], {[], []}, [], 'empty');
end
% Format 2 added the formulas. An operator without one stays readable for the releases before.
words = recipe(cellfun('isclass', recipe, 'char'));
version = 1 + any(ismember(words, {'multiple', 'product', 'sum', 'stack', 'selection'}));
A = class(struct('version', version, 'recipe', {recipe}, 'shape', shape, 'sizes', {sizes}, ...
                 'geometry', geometry, 'description', description), 'backray_operator');
end
