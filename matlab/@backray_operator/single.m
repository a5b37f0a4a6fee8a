function varargout = single(varargin)
[varargout{1:nargout}] = on_entries('single', varargin{:});
end
