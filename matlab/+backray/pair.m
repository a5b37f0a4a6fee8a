function P = pair(varargin)
%BACKRAY.PAIR  One operator from a forward projector and a backprojector.
%   P = backray.pair(A, B, [shape])
%
%   P*x is A*x, and P'*y is B*y. A is m x n and B is n x m. Each may be a matrix, an operator, any object with *
%   and size, a handle of AIR Tools' kind, or a plain function of one vector. Two plain functions need the
%   shape [m n].
%
%   Example:
%     A = paralleltomo(16);
%     P = backray.pair(A, backray.thresholded_transpose(A));
%
%   See also backray.diagnose, backray.shifted_ba.
backray.internal.need('pair', nargin, 'A', 'B');
[A, B, shape] = backray.internal.optional('pair', varargin);
[a, b] = deal(part('A', A), part('B', B));
shape = reshape(backray.internal.numbers('pair', 'shape', shape), 1, []);
known = [a.shape; fliplr(b.shape)];
if isempty(shape) && ~isempty(known)
  shape = known(1, :);
elseif numel(shape) ~= 2 || ~all(shape >= 0 & shape == round(shape) & shape < 9e15)
  backray.internal.refuse('pair', 'shape', 'must be [m n], and is needed when both A and B are plain functions');
elseif ~isempty(known) && ~isequal(shape, known(1, :))
  backray.internal.refuse('pair', 'shape', 'is %s, but the operators are %s', mat2str(shape), mat2str(known(1, :)));
end
if isempty(a.shape)
  a.recipe(2:3) = {shape(1), shape(2)};
end
if isempty(b.shape)
  b.recipe(2:3) = {shape(2), shape(1)};
end
recipe = [{'pair'}, a.recipe, b.recipe];
description = sprintf('a pair of %s and %s', class(A), class(B));
P = backray_operator(recipe, backray.internal.call('pair', 'operator_size', recipe{:}), a.sizes, a.geometry, ...
                     description);
end

function operator = part(name, A)
if isa(A, 'function_handle') && backray.internal.takes_one_argument(A)
  operator = struct('recipe', {{'function', 0, 0, 'none', A}}, 'shape', [], 'sizes', {{[], []}}, 'geometry', []);
  return
end
operator = backray.internal.operator('pair', name, A);
type = operator.recipe{1};
if any(strcmp(type, {'handle', 'object'}))
  has_transpose = ~isstruct(backray.internal.dispatch(A, [type ''''], zeros(operator.shape(1), 1), operator.shape(2)));
  backs = {'none', 'transpose'};
  operator.recipe{4} = backs{1 + has_transpose};
end
end
