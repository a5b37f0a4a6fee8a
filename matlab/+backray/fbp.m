function x = fbp(varargin)
%BACKRAY.FBP  Filtered backprojection in physical units.
%   x = backray.fbp(A, b, [filter])
%
%   A       a projector or a geometry: parallel beam over 180 degrees, or a fan or a circular cone (FDK) over
%           360 degrees or over 180 plus the fan's angle. Any other is refused
%   filter  'Ram-Lak' (default), 'Shepp-Logan', 'cosine', 'Hamming' or 'Hann'
%
%   Example:
%     g = backray.geometry('fan', 'grid', [64 64], 'angles', 0:2:358, 'bins', 100, 'pitch', 2, ...
%                          'source_origin', 128, 'source_detector', 256);
%     [~, b] = backray.shepp_logan(g);
%     x = backray.fbp(g, b);
backray.internal.need('fbp', nargin, 'A', 'b');
[A, b, filter] = backray.internal.optional('fbp', varargin);
if isstruct(A) && isscalar(A) && isfield(A, 'kind')
  A = backray.projector(A);
end
result = backray.internal.on_operator('fbp', 'fbp', A, {'b', b}, [], 'filter', filter);
x = result.x;
end
