function varargout = on_entries(name, varargin)
% Calls the host's function NAME with the stored matrix in place of each operator among its arguments. The matrix is
% sparse; but where the host takes only a full one, as for rank or to expand a vector, it is full.
large_bytes = 1e8;
most_full_bytes = 1e9;
is_operator = cellfun(@(given) isa(given, 'backray_operator'), varargin);
varargin(is_operator) = cellfun(@(A) sparse(A), varargin(is_operator), 'UniformOutput', false);
entries = sum(cellfun(@nnz, varargin(is_operator)));
if 16 * entries >= large_bytes
  warning('backray:operator:stored', ['%s: needs the entries of an operator, so %d of them were stored in %.2g GB. ' ...
                                      'To do that only once, use sparse(A) in its place'], name, entries, 16e-9 * entries);
end
try
  [varargout{1:nargout}] = feval(name, varargin{:});
catch failure
  is_sparse = cellfun(@issparse, varargin);
  if 8 * sum(cellfun(@numel, varargin(is_sparse))) > most_full_bytes
    rethrow(failure);
  end
  varargin(is_sparse) = cellfun(@full, varargin(is_sparse), 'UniformOutput', false);
  [varargout{1:nargout}] = feval(name, varargin{:});
end
end
