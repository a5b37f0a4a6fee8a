function varargout = vecnorm(varargin)
[varargout{1:nargout}] = on_entries('vecnorm', varargin{:});
end
