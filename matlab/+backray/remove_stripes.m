function b = remove_stripes(varargin)
%BACKRAY.REMOVE_STRIPES  Remove the stripes of a sinogram, which would become rings in the image.
%   b = backray.remove_stripes(b, [width])
%
%   b is bins x views, or bins x rows x views. Stripes up to half as wide as width go (default 11, odd).
%
%   Example:
%     [~, b] = paralleltomo(32);
%     b = backray.remove_stripes(reshape(b, [], 180));
%
%   See also backray.normalize.
backray.internal.need('stripes', nargin, 'b');
[b, width] = backray.internal.optional('stripes', varargin);
b = backray.internal.numbers('stripes', 'b', b, true);
sizes = size(b);
if isvector(b) || isempty(b) || numel(sizes) > 3
  backray.internal.refuse('stripes', 'b', 'must be bins x views, or bins x rows x views, but is %s', mat2str(sizes));
end
packed = backray.internal.pack('stripes', [], 'bins', sizes(1:end - 1), 'width', width);
result = backray.internal.call('stripes', 'remove_stripes', b, packed{:});
b = reshape(result.b, sizes);
end
