" Vim syntax for catvm's assembly language (.cas).
if exists('b:current_syntax')
  finish
endif
let s:options = &cpoptions
set cpoptions&vim

" A name may be spelled like a mnemonic, so only a statement's first word is one.
syntax case ignore
syntax match catasmDirective /\.\%(param\|const\|input\|inout\|cat\|require\|errors\|varies\|tape\)\>/
syntax match catasmDirective /\.\%(proc\|end\|macro\|endm\|include\)\>/
for s:mnemonics in [
      \ 'alloc free mov swap add sub mul div mod and or xor shl shr',
      \ 'mac msub modmac modmsub flip gfmul gfmac',
      \ 'jmp jeq jne jlt jle jgt jge jz jnz jbit loop call ret',
      \ 'halt accept reject out rand guess fail']
  execute 'syntax match catasmMnemonic /\%(^\s*\%(\h\w*:\s*\)\=\)\@<=\<\%('
        \ . join(split(s:mnemonics), '\|') . '\)\>/'
endfor
syntax match catasmLabel /^\s*\h\w*:/
syntax match catasmNumber /\<\%(0x[0-9a-f_]\+\|0b[01_]\+\|\d[0-9_]*\)\>/

syntax case match
syntax match catasmFunction /\<\%(clog2\|bits\|isqrt\|min\|max\|pow\|gfpoly\|wide\)\ze\s*(/
syntax match catasmLength /\<[CN]\>/
syntax region catasmString start=/"/ skip=/\\./ end=/"/ oneline
syntax match catasmComment /;.*/ contains=@Spell

highlight default link catasmDirective PreProc
highlight default link catasmMnemonic Statement
highlight default link catasmLabel Identifier
highlight default link catasmNumber Number
highlight default link catasmFunction Function
highlight default link catasmLength Constant
highlight default link catasmString String
highlight default link catasmComment Comment

let &cpoptions = s:options
let b:current_syntax = 'catasm'
