function varargout = mod(varargin)
[varargout{1:nargout}] = on_entries('mod', varargin{:});
end
