function varargout = eig(varargin)
[varargout{1:nargout}] = on_entries('eig', varargin{:});
end
