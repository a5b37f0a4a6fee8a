function varargout = by_products(solver, A, varargin)
% Runs the host's SOLVER on the operator's products. A preconditioner that is an operator needs its entries.
if isa(A, 'backray_operator')
  A = @(x) A * x;
end
[varargout{1:nargout}] = on_entries(solver, A, varargin{:});
end
