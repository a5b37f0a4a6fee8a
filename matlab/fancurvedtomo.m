function [A, b, x, theta, p, R, d] = fancurvedtomo(varargin)
%FANCURVEDTOMO  A fan-beam test problem with evenly spaced ray angles.
%   [A, b, x, theta, p, R, d] = fancurvedtomo(N, [theta], [p], [R], [d], [isDisp], [isMatrix])
%
%   theta  the angles of the views (default 0:2:358)
%   R      the source is R*N from the centre (default 2)
%   d      the fan's angle in degrees (by default just covering the image)
%
%   The rest is as in paralleltomo.
%
%   Example:
%     [A, b, x] = fancurvedtomo(32);
%
%   See also paralleltomo.
[A, b, x, theta, p, R, d] = ...
  backray.internal.test_problem('fancurvedtomo', nargout, varargin, 'theta', 'p', 'R', 'd');
end
