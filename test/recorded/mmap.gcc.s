	.file	"mmap.c"
	.option nopic
	.attribute arch, "rv32i2p1_m2p0"
	.attribute unaligned_access, 0
	.attribute stack_align, 16
	.text
 #APP
	.globl _start
_start: lw a0, 0(sp)
 addi a1, sp, 4
 call main
 li a7, 93
 ecall
 #NO_APP
	.align	2
	.type	fork, @function
fork:
	li	a0,17
	li	a1,0
	li	a2,0
	li	a3,0
	li	a4,0
	li	a5,0
	li	a7,220
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	ret
	.size	fork, .-fork
	.align	2
	.type	wait, @function
wait:
	addi	sp,sp,-128
	mv	a1,a0
	mv	a2,sp
	li	a0,1
	li	a3,4
	li	a4,0
	li	a5,0
	li	a7,95
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	bne	a0,zero,.L3
	lw	a4,8(sp)
	lw	a0,20(sp)
	li	a5,1
	beq	a4,a5,.L3
	addi	a0,a0,128
.L3:
	addi	sp,sp,128
	jr	ra
	.size	wait, .-wait
	.align	2
	.type	show, @function
show:
	lbu	a4,0(a0)
	addi	sp,sp,-112
	mv	t1,a1
	mv	a3,a1
	blt	a1,zero,.L22
	beq	a4,zero,.L23
.L9:
	li	a5,0
	addi	a1,sp,16
.L12:
	mv	a2,a5
	addi	a5,a5,1
	add	a7,a1,a5
	add	a6,a0,a5
	sb	a4,-1(a7)
	lbu	a4,0(a6)
	bne	a4,zero,.L12
	addi	a4,a5,112
	li	a0,32
	add	a4,a4,sp
	sb	a0,-96(a4)
	addi	a2,a2,2
	blt	t1,zero,.L15
.L11:
	li	a4,0
	addi	a7,sp,4
	li	a6,10
	li	t4,9
.L13:
	remu	a0,a3,a6
	mv	t3,a4
	addi	a4,a4,1
	add	a5,a7,a4
	mv	t1,a3
	addi	a0,a0,48
	sb	a0,-1(a5)
	divu	a3,a3,a6
	bgtu	t1,t4,.L13
	add	a3,a1,a2
.L14:
	lbu	a0,-1(a5)
	addi	a5,a5,-1
	addi	a3,a3,1
	sb	a0,-1(a3)
	bne	a7,a5,.L14
	addi	a5,a4,112
	add	a4,a5,sp
	add	a4,a4,a2
	addi	t3,t3,2
	li	a5,10
	sb	a5,-96(a4)
	li	a0,1
	add	a2,t3,a2
	li	a3,0
	li	a4,0
	li	a5,0
	li	a7,64
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	addi	sp,sp,112
	jr	ra
.L22:
	neg	a3,a1
	bne	a4,zero,.L9
	li	a5,32
	sb	a5,16(sp)
	li	a2,1
	li	a5,0
	addi	a1,sp,16
.L15:
	addi	a4,a2,112
	add	a2,a4,sp
	li	a4,45
	sb	a4,-96(a2)
	addi	a2,a5,2
	j	.L11
.L23:
	li	a5,32
	sb	a5,16(sp)
	li	a2,1
	addi	a1,sp,16
	j	.L11
	.size	show, .-show
	.align	2
	.type	word_in_file, @function
word_in_file:
	addi	sp,sp,-16
	mv	a2,a1
	mv	a6,a0
	li	a1,0
	slli	a2,a2,12
	addi	a3,sp,8
	li	a4,0
	li	a5,0
	li	a7,62
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	lui	a1,%hi(buffer)
	addi	t1,a1,%lo(buffer)
	mv	a0,a6
	addi	a1,a1,%lo(buffer)
	li	a2,4
	li	a3,0
	li	a7,63
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	lw	a0,0(t1)
	addi	sp,sp,16
	jr	ra
	.size	word_in_file, .-word_in_file
	.section	.rodata.str1.4,"aMS",@progbits,1
	.align	2
.LC0:
	.string	"data.bin"
	.align	2
.LC1:
	.string	"at an offset"
	.align	2
.LC2:
	.string	"last word"
	.align	2
.LC3:
	.string	"past the end, same page"
	.align	2
.LC4:
	.string	"past the end, next page"
	.align	2
.LC5:
	.string	"file after a private store"
	.align	2
.LC6:
	.string	"private page already copied"
	.align	2
.LC7:
	.string	"private page not yet copied"
	.align	2
.LC8:
	.string	"read sees a shared store"
	.align	2
.LC9:
	.string	"mapping sees write"
	.align	2
.LC10:
	.string	"child"
	.align	2
.LC11:
	.string	"msync"
	.align	2
.LC12:
	.string	"stored after close"
	.align	2
.LC13:
	.string	"whole file"
	.align	2
.LC14:
	.string	"writable map of a read-only file"
	.align	2
.LC15:
	.string	"closed descriptor"
	.align	2
.LC16:
	.string	"missing.bin"
	.align	2
.LC17:
	.string	"missing file"
	.section	.text.startup,"ax",@progbits
	.align	2
	.globl	main
	.type	main, @function
main:
	addi	sp,sp,-48
	lui	a1,%hi(.LC0)
	sw	s6,16(sp)
	sw	ra,44(sp)
	addi	s6,a1,%lo(.LC0)
	sw	s0,40(sp)
	sw	s1,36(sp)
	sw	s2,32(sp)
	sw	s3,28(sp)
	sw	s4,24(sp)
	sw	s5,20(sp)
	li	a0,-100
	addi	a1,a1,%lo(.LC0)
	li	a2,578
	li	a3,420
	li	a4,0
	li	a5,0
	li	a7,56
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	lui	s0,%hi(buffer)
	mv	s1,a0
	addi	s0,s0,%lo(buffer)
	li	t1,0
	li	a6,1024
	li	t4,20
	li	t3,21
.L27:
	addi	a3,t1,1000
	li	a5,0
.L28:
	slli	a4,a5,2
	add	a4,s0,a4
	sw	a3,0(a4)
	addi	a5,a5,1
	bne	a5,a6,.L28
	li	a2,4096
	beq	t1,t4,.L40
.L29:
	mv	a0,s1
	mv	a1,s0
	li	a3,0
	li	a4,0
	li	a5,0
	li	a7,64
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	addi	t1,t1,1
	bne	t1,t3,.L27
	li	s4,86016
	li	a0,0
	addi	a1,s4,100
	li	a2,3
	li	a3,1
	mv	a4,s1
	li	a7,222
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	li	a1,16384
	mv	s2,a0
	li	a3,2
	li	a0,0
	li	a5,2
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	lw	a1,0(a0)
	mv	s3,a0
	lui	a0,%hi(.LC1)
	addi	a0,a0,%lo(.LC1)
	li	s5,81920
	call	show
	add	s5,s2,s5
	lw	a1,96(s5)
	lui	a0,%hi(.LC2)
	addi	a0,a0,%lo(.LC2)
	call	show
	lw	a1,100(s5)
	lui	a0,%hi(.LC3)
	addi	a0,a0,%lo(.LC3)
	call	show
	call	fork
	mv	a6,a0
	bne	a0,zero,.L31
	add	s4,s2,s4
	lw	a5,0(s4)
	li	a1,0
	li	a2,0
	li	a3,0
	li	a4,0
	li	a5,0
	li	a7,93
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
.L31:
	mv	a0,a6
	call	wait
	mv	a1,a0
	lui	a0,%hi(.LC4)
	addi	a0,a0,%lo(.LC4)
	call	show
	li	a5,1
	sw	a5,0(s3)
	mv	a0,s1
	li	a1,2
	call	word_in_file
	mv	a1,a0
	lui	a0,%hi(.LC5)
	addi	a0,a0,%lo(.LC5)
	call	show
	li	a5,8192
	add	a5,s2,a5
	li	a4,2
	sw	a4,0(a5)
	li	a5,12288
	li	a4,3
	add	a5,s2,a5
	sw	a4,0(a5)
	lw	a1,0(s3)
	lui	a0,%hi(.LC6)
	addi	a0,a0,%lo(.LC6)
	call	show
	li	a5,4096
	add	s3,s3,a5
	lw	a1,0(s3)
	lui	a0,%hi(.LC7)
	addi	a0,a0,%lo(.LC7)
	call	show
	mv	a0,s1
	li	a1,3
	call	word_in_file
	mv	a1,a0
	lui	a0,%hi(.LC8)
	addi	a0,a0,%lo(.LC8)
	call	show
	li	a5,4
	sw	a5,0(s0)
	mv	a0,s1
	li	a1,0
	li	a2,16384
	addi	a3,sp,8
	li	a4,0
	li	a5,0
	li	a7,62
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	li	a2,4
	mv	a0,s1
	mv	a1,s0
	li	a3,0
	li	a7,64
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	li	a5,16384
	add	a5,s2,a5
	lw	a1,0(a5)
	lui	a0,%hi(.LC9)
	addi	a0,a0,%lo(.LC9)
	call	show
	call	fork
	mv	a6,a0
	bne	a0,zero,.L32
	li	a4,20480
	add	a4,s2,a4
	li	a5,5
	li	a2,4096
	li	a3,20
.L33:
	sw	a5,0(a4)
	addi	a5,a5,1
	add	a4,a4,a2
	bne	a5,a3,.L33
	li	a0,0
	li	a1,0
	li	a2,0
	li	a3,0
	li	a4,0
	li	a5,0
	li	a7,93
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
.L32:
	mv	a0,a6
	call	wait
	mv	a1,a0
	lui	a0,%hi(.LC10)
	addi	a0,a0,%lo(.LC10)
	call	show
	li	s3,81920
	mv	a0,s2
	addi	a1,s3,100
	li	a2,4
	li	a3,0
	li	a4,0
	li	a5,0
	li	a7,227
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	mv	a1,a0
	lui	a0,%hi(.LC11)
	addi	a0,a0,%lo(.LC11)
	call	show
	mv	a0,s1
	li	a1,0
	li	a2,0
	li	a3,0
	li	a4,0
	li	a5,0
	li	a7,57
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	li	a1,77
	sw	a1,0(s2)
	li	a1,86016
	addi	a1,a1,100
	mv	a0,s2
	li	a7,215
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	li	a0,-100
	mv	a1,s6
	li	a3,420
	li	a7,56
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	li	a1,0
	mv	s0,a0
	call	word_in_file
	mv	a1,a0
	lui	a0,%hi(.LC12)
	addi	a0,a0,%lo(.LC12)
	call	show
	li	a0,0
	addi	a1,s3,100
	li	a2,1
	li	a3,1
	mv	a4,s0
	li	a5,0
	li	a7,222
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	li	a4,16777216
	add	a3,a0,a1
	li	a1,-2128830464
	mv	a5,a0
	addi	a1,a1,-571
	addi	a4,a4,403
.L34:
	lw	a2,0(a5)
	addi	a5,a5,4
	xor	a1,a2,a1
	mul	a1,a1,a4
	bne	a5,a3,.L34
	lui	a0,%hi(.LC13)
	srli	a1,a1,1
	addi	a0,a0,%lo(.LC13)
	call	show
	li	a0,0
	li	a1,4096
	li	a2,3
	li	a3,1
	mv	a4,s0
	li	a5,0
	li	a7,222
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	mv	a1,a0
	lui	a0,%hi(.LC14)
	addi	a0,a0,%lo(.LC14)
	call	show
	li	a0,0
	li	a1,4096
	li	a2,1
	li	a3,1
	li	a4,42
	li	a5,0
	li	a7,222
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	mv	a1,a0
	lui	a0,%hi(.LC15)
	addi	a0,a0,%lo(.LC15)
	call	show
	lui	a1,%hi(.LC16)
	addi	a1,a1,%lo(.LC16)
	li	a0,-100
	li	a2,0
	li	a3,420
	li	a4,0
	li	a5,0
	li	a7,56
 #APP
# 15 "guest.h" 1
	ecall
# 0 "" 2
 #NO_APP
	mv	a1,a0
	lui	a0,%hi(.LC17)
	addi	a0,a0,%lo(.LC17)
	call	show
	lw	ra,44(sp)
	lw	s0,40(sp)
	lw	s1,36(sp)
	lw	s2,32(sp)
	lw	s3,28(sp)
	lw	s4,24(sp)
	lw	s5,20(sp)
	lw	s6,16(sp)
	li	a0,0
	addi	sp,sp,48
	jr	ra
.L40:
	li	a2,100
	j	.L29
	.size	main, .-main
	.bss
	.align	2
	.type	buffer, @object
	.size	buffer, 4096
buffer:
	.zero	4096
	.ident	"GCC: (12.2.0-14+deb12u1+11+b2) 12.2.0"
