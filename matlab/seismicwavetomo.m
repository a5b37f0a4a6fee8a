function [A, b, x, s, p, omega] = seismicwavetomo(varargin)
%SEISMICWAVETOMO  A seismic travel-time test problem with waves.
%   [A, b, x, s, p, omega] = seismicwavetomo(N, [s], [p], [omega], [isDisp], [isMatrix])
%
%   The stations and x are those of seismictomo. A wave of the dominant frequency omega (default 10) feels its
%   first Fresnel zone.
%
%   The rest is as in paralleltomo.
%
%   Example:
%     [A, b, x] = seismicwavetomo(32);
%
%   See also paralleltomo.
[A, b, x, s, p, omega] = ...
  backray.internal.test_problem('seismicwavetomo', nargout, varargin, 's', 'p', 'omega');
end
