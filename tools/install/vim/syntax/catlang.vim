" Vim syntax for catvm's structured language (.cat).
if exists('b:current_syntax')
  finish
endif

syntax keyword catlangDeclaration cat const errors input param proc ref require tape var varies
syntax keyword catlangInclude include
syntax keyword catlangConditional if else
syntax keyword catlangRepeat for in reverse while
syntax keyword catlangReversal do inverse undo within
syntax keyword catlangStatement accept break continue fail guess halt mod out rand reject return
" These words are not reserved, so they are marked only where they cannot be plain names.
syntax match catlangDeclaration /\<inout\ze\s\+\h/
syntax match catlangDeclaration /\%(:\s*\)\@<=wide\ze\s\+[[:alnum:]_(]/
syntax match catlangClaim /\%(\%(^\|[;{})]\|\<else\)\s*\)\@<=\<\%(assert\|assume\|depth\|ensure\|restores\)\>\ze\s*\%(\w\|(\|[-+~!]=\@!\)/
syntax match catlangClaim /\<ghost\>\ze\s*\%(var\>\|proc\>\|{\)/
syntax match catlangClaim /\<\%(all\|sum\)\ze\s\+\h\w*\s\+in\>/
syntax keyword catlangLength C N
syntax match catlangFunction /\<\%(clog2\|bits\|isqrt\|min\|max\|old\|pow\|gf\w\+\)\ze\s*(/
syntax match catlangNumber /\c\<\%(0x[0-9a-f_]\+\|0b[01_]\+\|\d[0-9_]*\)\>/
syntax region catlangString start=/"/ skip=/\\./ end=/"/ oneline
syntax match catlangComment "//.*" contains=@Spell
syntax region catlangComment start="/\*" end="\*/" contains=@Spell
syntax sync ccomment catlangComment

highlight default link catlangDeclaration Type
highlight default link catlangInclude Include
highlight default link catlangConditional Conditional
highlight default link catlangRepeat Repeat
highlight default link catlangReversal Keyword
highlight default link catlangStatement Statement
highlight default link catlangClaim PreProc
highlight default link catlangLength Constant
highlight default link catlangFunction Function
highlight default link catlangNumber Number
highlight default link catlangString String
highlight default link catlangComment Comment

let b:current_syntax = 'catlang'
