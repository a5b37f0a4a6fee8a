function [b, info] = normalize(varargin)
%BACKRAY.NORMALIZE  From counts to line integrals: -log((data - dark)./(white - dark)).
%   [b, info] = backray.normalize(data, white, [dark])
%
%   data has up to three dimensions, in any order. white and dark are each one number, or of the data's size
%   except along the views, where their frames are averaged. A transmission below 1e-6, as from zero or negative
%   counts, is raised to that, and where white is no brighter than dark b is 0. Both draw a warning, and are
%   counted in info.floored and info.dead.
%
%   Example:
%     b = backray.normalize([60 35; 110 60], [110; 210], 10);
%
%   See also backray.find_offset, backray.remove_stripes.
backray.internal.need('normalize', nargin, 'data', 'white');
[data, white, dark] = backray.internal.optional('normalize', varargin);
data = backray.internal.numbers('normalize', 'data', data, true);
if isempty(dark)
  dark = 0;
end
packed = backray.internal.pack('normalize', [], 'size', size(data), 'white', white, 'white_size', size(white), ...
                               'dark', dark, 'dark_size', size(dark));
info = backray.internal.call('normalize', 'normalize', data, packed{:});
b = reshape(info.b, size(data));
info = rmfield(info, 'b');
end
