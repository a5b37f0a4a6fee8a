function [A, b, x, theta, p, R, dw, sd] = fanlineartomo(varargin)
%FANLINEARTOMO  A fan-beam test problem with a flat detector.
%   [A, b, x, theta, p, R, dw, sd] = fanlineartomo(N, [theta], [p], [R], [dw], [sd], [isDisp], [isMatrix])
%
%   theta   the angles of the views (default 0:2:358)
%   R       the source is R*N from the centre (default 2)
%   dw, sd  the detector is dw*N wide (2.5) and sd*N from the source (3). The outputs are dw*N and sd*N
%
%   The rest is as in paralleltomo.
%
%   Example:
%     [A, b, x] = fanlineartomo(32);
%
%   See also paralleltomo.
[A, b, x, theta, p, R, dw, sd] = ...
  backray.internal.test_problem('fanlineartomo', nargout, varargin, 'theta', 'p', 'R', 'dw', 'sd');
[dw, sd] = deal(dw * double(varargin{1}), sd * double(varargin{1}));
end
