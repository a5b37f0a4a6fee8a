function varargout = issymmetric(varargin)
[varargout{1:nargout}] = on_entries('issymmetric', varargin{:});
end
