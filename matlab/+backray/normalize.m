function [b, info] = normalize(data, white, varargin)
%BACKRAY.NORMALIZE  From counts to line integrals: -log((data - dark)./(white - dark)).
%   [b, info] = backray.normalize(data, white, [dark], ['repair', true], ['air', bins])
%
%   data has up to three dimensions, and single stays single. white and dark are each one number, or of the data's
%   size except along the views, where their frames are averaged. If data is a vector of views end to end, the shorter
%   field is one frame. A transmission below 1e-6, as from zero or negative counts, is raised to that, and where white
%   is no brighter than dark b is 0. Both draw a warning.
%
%   repair  fills those values from their neighbours instead, and also weak, stuck and saturated bins, and NaN
%   air     so many bins at each side see only air, which is made to read 0 in every view: for a source that
%           drifts, or a white field that does not fit
%
%   For these two the data is bins x [rows] x views; or views x [rows] x bins or bins x views x rows, if the size
%   of white or dark shows that. info counts the values that were floored, dead and saturated. info.valid is false
%   for them, and suits a solver's ray_weights.
%
%   Example:
%     b = backray.normalize([60 35; 110 60], [110; 210], 10);
%
%   See also backray.calibrate, backray.remove_stripes.
backray.internal.need('normalize', nargin, 'data', 'white');
[dark, switches] = backray.internal.with_switches('normalize', varargin, 1, struct('repair', [], 'air', []));
data = backray.internal.numbers('normalize', 'data', data, true);
if isempty(dark{1})
  dark = {0};
end
packed = backray.internal.pack('normalize', switches, 'size', size(data), 'white', white, 'white_size', size(white), ...
                               'dark', dark{1}, 'dark_size', size(dark{1}), 'keep_valid', nargout > 1);
info = backray.internal.call('normalize', 'normalize', data, packed{:});
b = reshape(info.b, size(data));
info = rmfield(info, 'b');
if nargout > 1
  info.valid = reshape(logical(info.valid), size(data));
end
end
