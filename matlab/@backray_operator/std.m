function varargout = std(varargin)
[varargout{1:nargout}] = on_entries('std', varargin{:});
end
