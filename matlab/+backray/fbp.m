function x = fbp(A, b, varargin)
%BACKRAY.FBP  Filtered backprojection in physical units.
%   x = backray.fbp(A, b, [filter], ['smooth', true])
%
%   A       a projector or a geometry: parallel beam, a fan, or a cone (FDK) on any nearly circular orbit. The
%           detector may be displaced or tilted, and the angles uneven, repeated or past one turn. A
%           projector with the model 'fourier' backprojects with that, which is far faster on large grids
%   b       the line integrals. Several columns, or bins x views x slices in 2D, give a column of x for each
%   filter  'Ram-Lak' (default), 'Shepp-Logan', 'cosine', 'Hamming' or 'Hann'
%   smooth  cuts the filter off at what the grid can show, for a grid that is coarser than the detector
%
%   It warns when the data cannot give a right image: angles are missing, or the object is wider than the view.
%   A small grid with a 'centre' gives that region alone, for its share of the time.
%
%   Example:
%     g = backray.geometry('fan', 'grid', [64 64], 'angles', 0:2:358, 'bins', 100, 'pitch', 2, ...
%                          'source_origin', 128, 'source_detector', 256);
%     [~, b] = backray.shepp_logan(g);
%     x = backray.fbp(g, b);
%
%   See also backray.calibrate.
backray.internal.need('fbp', nargin, 'A', 'b');
[filter, switches] = backray.internal.with_switches('fbp', varargin, 1, struct('smooth', []));
if isstruct(A) && isscalar(A) && isfield(A, 'kind')
  A = backray.projector(A);
end
operator = backray.internal.operator('fbp', 'A', A);
b = backray.internal.numbers('fbp', 'b', b, true);
m = operator.shape(1);
if numel(b) <= m || mod(numel(b), m) ~= 0
  b = backray.internal.vector('fbp', 'b', b, operator.sizes{1}, true);
elseif numel(b) ~= m * size(b, ndims(b)) || ~(size(b, 1) == m || isequal(size(b), [operator.sizes{1}, numel(b) / m]))
  backray.internal.refuse('fbp', 'b', 'is %s, but must be %s, with any slices along one more dimension', ...
                          mat2str(size(b)), mat2str(operator.sizes{1}));
end
packed = backray.internal.pack('fbp', switches, 'filter', filter{1});
result = backray.internal.call('fbp', 'fbp', operator.recipe{:}, b, packed{:});
x = result.x;
end
