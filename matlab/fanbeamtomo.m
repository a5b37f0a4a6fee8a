function varargout = fanbeamtomo(varargin)
%FANBEAMTOMO  The name that fancurvedtomo had in the first AIR Tools. The arguments are fancurvedtomo's.
%
%   Example:
%     [A, b, x] = fanbeamtomo(16);
%
%   See also fancurvedtomo.
[varargout{1:max(1, nargout)}] = fancurvedtomo(varargin{:});
end
