autocmd BufNewFile,BufRead *.cas setlocal filetype=catasm
autocmd BufNewFile,BufRead *.cat setlocal filetype=catlang
