function offset = find_offset(g, b)
%BACKRAY.FIND_OFFSET  Find where the rotation axis falls on the detector.
%   offset = backray.find_offset(g, b)
%
%   The result is the value for g.offset (across the detector), in g's unit. It is found by comparing rays that
%   were measured from both sides, so the views must cover 180 degrees, and the axis must fall in the middle half
%   of the detector.
%
%   Example:
%     g = backray.geometry('parallel', 'grid', [64 64], 'angles', 0:179, 'bins', 100, 'offset', 3.2);
%     [~, b] = backray.shepp_logan(g);
%     g.offset = backray.find_offset(g, b);
%
%   See also backray.normalize.
backray.internal.need('offset', nargin, 'g', 'b');
[recipe, sizes] = backray.internal.geometry('offset', g);
offset = backray.internal.call('offset', 'find_offset', recipe{:}, ...
                               backray.internal.vector('offset', 'b', b, sizes{1}, true));
end
