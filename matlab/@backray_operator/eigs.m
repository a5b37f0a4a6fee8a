function varargout = eigs(varargin)
[varargout{1:nargout}] = on_entries('eigs', varargin{:});
end
