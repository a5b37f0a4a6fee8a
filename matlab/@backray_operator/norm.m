function value = norm(A, varargin)
% The 2-norm needs only products; any other needs the entries.
if nargin > 1 && ~isequal(varargin, {2})
  value = on_entries('norm', A, varargin{:});
else
  value = normest(A, 1e-10);
end
end
