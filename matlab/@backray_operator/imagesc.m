function varargout = imagesc(varargin)
[varargout{1:nargout}] = on_entries('imagesc', varargin{:});
end
