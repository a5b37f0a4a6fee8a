function [A, b] = rzr(varargin)
%RZR  The name that purge_rows had in the first AIR Tools.
%
%   Example:
%     A = rzr(paralleltomo(16));
%
%   See also purge_rows.
[A, b] = purge_rows(varargin{:});
end
