%YAML 1.2
---
base: &base {a: 1, b: [0x1F, 0o7, .5, .inf, ~, no]}
copy:
  <<: *base
  a: !!str 2
  text: |
    two
    lines
? 3
: - - &x 'q'
    - *x
  - !thing {c: "\t"}
---
- on: 2024-03-01
