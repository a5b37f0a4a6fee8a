function [A, b, x, angles, numCircles] = sphericaltomo(varargin)
%SPHERICALTOMO  A test problem of integrals along circles.
%   [A, b, x, angles, numCircles] = sphericaltomo(N, [angles], [numCircles], [isDisp], [isMatrix])
%
%   angles      of the circles' centres, which lie around the image (default 0:2:358)
%   numCircles  the circles around each centre (default round(sqrt(2)*N))
%
%   The rest is as in paralleltomo.
%
%   Example:
%     [A, b, x] = sphericaltomo(32);
%
%   See also paralleltomo.
[A, b, x, angles, numCircles] = ...
  backray.internal.test_problem('sphericaltomo', nargout, varargin, 'angles', 'numCircles');
end
