function varargout = exp(varargin)
[varargout{1:nargout}] = on_entries('exp', varargin{:});
end
