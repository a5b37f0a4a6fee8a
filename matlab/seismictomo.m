function [A, b, x, s, p] = seismictomo(varargin)
%SEISMICTOMO  A seismic travel-time test problem with straight rays.
%   [A, b, x, s, p] = seismictomo(N, [s], [p], [isDisp], [isMatrix])
%
%   s  the sources, on the right edge (default N)
%   p  the receivers, on the left edge and on top (default 2*N)
%
%   x is the tectonic phantom. The rest is as in paralleltomo.
%
%   Example:
%     [A, b, x] = seismictomo(32);
%
%   See also paralleltomo.
[A, b, x, s, p] = ...
  backray.internal.test_problem('seismictomo', nargout, varargin, 's', 'p');
end
