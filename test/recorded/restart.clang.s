	.text
	.attribute	4, 16
	.attribute	5, "rv32i2p0_m2p0"
	.file	"restart.c"

	.globl	_start
_start:
	lw	a0, 0(sp)
	addi	a1, sp, 4
	call	main
	li	a7, 93
	ecall	


	.globl	main
	.p2align	2
	.type	main,@function
main:
	addi	sp, sp, -144
	lui	a1, 24
	li	a2, 3
	li	a3, 34
	li	a4, -1
	li	a7, 222
	li	a5, 0
	li	a0, 0
	#APP
	ecall	
	#NO_APP
	mv	a6, a0
	addi	a1, a0, 2047
	addi	a0, a1, 2047
	li	a2, 1
	lui	a3, 4128
	addi	a3, a3, 772
	lui	a4, 699051
	addi	a4, a4, -1365
	lui	a5, 1
	addi	a5, a5, -1
	li	a7, 24
	mv	t0, a3
.LBB0_1:
	mulhu	t1, a2, a4
	srli	t1, t1, 1
	slli	t2, t1, 1
	add	t1, t2, t1
	add	t1, a0, t1
	#APP
	sw	t0, 0(t1)
	#NO_APP
	addi	a2, a2, 1
	add	t0, t0, a3
	add	a0, a0, a5
	bne	a2, a7, .LBB0_1
	li	a0, 0
	addi	a1, a1, 2047
	li	a2, 1
	lui	a3, 699051
	addi	a3, a3, -1365
	lui	a4, 1
	addi	a4, a4, -1
	li	a5, 24
.LBB0_3:
	mulhu	a7, a2, a3
	srli	a7, a7, 1
	slli	t0, a7, 1
	add	a7, t0, a7
	add	a7, a1, a7
	#APP
	lw	a7, 0(a7)
	#NO_APP
	slli	t0, a0, 5
	sub	a0, t0, a0
	add	a0, a0, a7
	addi	a2, a2, 1
	add	a1, a1, a4
	bne	a2, a5, .LBB0_3
	li	a1, 0
	li	a2, 115
	sb	a2, 4(sp)
	li	a2, 116
	sb	a2, 5(sp)
	li	a2, 114
	sb	a2, 6(sp)
	li	a2, 97
	sb	a2, 7(sp)
	li	a2, 100
	sb	a2, 8(sp)
	sb	a2, 9(sp)
	li	a3, 108
	sb	a3, 10(sp)
	li	a3, 101
	sb	a3, 11(sp)
	sb	a2, 12(sp)
	srli	a0, a0, 1
	li	a2, 32
	sb	a2, 13(sp)
	lui	a2, 838861
	addi	a2, a2, -819
	li	a3, 10
	addi	a4, sp, 134
	li	a5, 9
.LBB0_5:
	mv	a7, a0
	mulhu	a0, a0, a2
	srli	a0, a0, 3
	mul	t0, a0, a3
	sub	t0, a7, t0
	ori	t0, t0, 48
	add	t1, a4, a1
	addi	a1, a1, 1
	sb	t0, 0(t1)
	bltu	a5, a7, .LBB0_5
	li	a0, 10
	li	a3, 10
	beqz	a1, .LBB0_10
	li	a2, 0
	addi	a3, sp, 133
	addi	a4, sp, 14
.LBB0_8:
	add	a5, a3, a1
	lb	a5, 0(a5)
	add	a7, a4, a2
	sb	a5, 0(a7)
	addi	a2, a2, 1
	addi	a3, a3, -1
	bne	a1, a2, .LBB0_8
	addi	a3, a2, 10
.LBB0_10:
	addi	a2, a3, 1
	addi	a1, sp, 4
	add	a1, a1, a3
	sb	a0, 0(a1)
	addi	a1, sp, 4
	li	a7, 64
	li	a0, 1
	li	a3, 0
	li	a4, 0
	li	a5, 0
	#APP
	ecall	
	#NO_APP
	lui	a1, 1048570
	lui	a0, 528842
	addi	a0, a0, -571
	lui	a2, 4096
	addi	a2, a2, 403
.LBB0_11:
	lw	a3, 0(a6)
	mv	a4, a1
	addi	a6, a6, 4
	xor	a0, a3, a0
	addi	a1, a1, 1
	mul	a0, a0, a2
	bgeu	a1, a4, .LBB0_11
	li	a1, 0
	li	a2, 119
	sb	a2, 4(sp)
	li	a2, 104
	sb	a2, 5(sp)
	li	a2, 111
	sb	a2, 6(sp)
	li	a2, 108
	sb	a2, 7(sp)
	li	a2, 101
	sb	a2, 8(sp)
	srli	a0, a0, 1
	li	a2, 32
	sb	a2, 9(sp)
	lui	a2, 838861
	addi	a2, a2, -819
	li	a3, 10
	addi	a4, sp, 134
	li	a5, 9
.LBB0_13:
	mv	a6, a0
	mulhu	a0, a0, a2
	srli	a0, a0, 3
	mul	a7, a0, a3
	sub	a7, a6, a7
	ori	a7, a7, 48
	add	t0, a4, a1
	addi	a1, a1, 1
	sb	a7, 0(t0)
	bltu	a5, a6, .LBB0_13
	beqz	a1, .LBB0_18
	li	a0, 0
	addi	a2, sp, 133
	addi	a3, sp, 10
.LBB0_16:
	add	a4, a2, a1
	lb	a4, 0(a4)
	add	a5, a3, a0
	sb	a4, 0(a5)
	addi	a0, a0, 1
	addi	a2, a2, -1
	bne	a1, a0, .LBB0_16
	addi	a0, a0, 6
	j	.LBB0_19
.LBB0_18:
	li	a0, 6
.LBB0_19:
	addi	a2, a0, 1
	addi	a1, sp, 4
	add	a0, a1, a0
	li	a1, 10
	sb	a1, 0(a0)
	addi	a1, sp, 4
	li	a7, 64
	li	a0, 1
	li	a3, 0
	li	a4, 0
	li	a5, 0
	#APP
	ecall	
	#NO_APP
	li	t1, -1
	lui	a1, 2
	li	a2, 3
	li	a3, 33
	li	a4, -1
	li	a7, 222
	li	a5, 0
	li	a0, 0
	#APP
	ecall	
	#NO_APP
	mv	a6, a0
	lui	a0, 1
	add	a0, a6, a0
	lui	a1, 1
	li	a2, 1
	li	a7, 226
	li	a3, 0
	li	a4, 0
	li	a5, 0
	#APP
	ecall	
	#NO_APP
	li	a7, 220
	li	a0, 17
	li	a1, 0
	li	a2, 0
	li	a3, 0
	li	a4, 0
	li	a5, 0
	#APP
	ecall	
	#NO_APP
	mv	t0, a0
	bnez	a0, .LBB0_21
	addi	a0, a6, 2047
	addi	a0, a0, 2047
	#APP
	sw	t1, 0(a0)
	#NO_APP
	li	a7, 93
	li	a1, 0
	li	a2, 0
	li	a3, 0
	li	a4, 0
	li	a5, 0
	li	a0, 0
	#APP
	ecall	
	#NO_APP
.LBB0_21:
	li	t1, 1
	addi	a2, sp, 4
	li	a3, 4
	li	a7, 95
	li	a0, 1
	mv	a1, t0
	li	a4, 0
	li	a5, 0
	#APP
	ecall	
	#NO_APP
	bnez	a0, .LBB0_24
	lw	a1, 12(sp)
	lw	a0, 24(sp)
	beq	a1, t1, .LBB0_24
	addi	a0, a0, 128
.LBB0_24:
	li	a1, 115
	sb	a1, 4(sp)
	li	a2, 116
	sb	a2, 5(sp)
	li	a3, 111
	sb	a3, 6(sp)
	li	a4, 114
	sb	a4, 7(sp)
	li	a5, 101
	sb	a5, 8(sp)
	li	a7, 32
	sb	a7, 9(sp)
	li	t0, 105
	sb	t0, 10(sp)
	li	t0, 110
	sb	t0, 11(sp)
	sb	a2, 12(sp)
	sb	a3, 13(sp)
	sb	a7, 14(sp)
	li	t1, 97
	sb	t1, 15(sp)
	sb	a7, 16(sp)
	sb	a4, 17(sp)
	sb	a5, 18(sp)
	sb	t1, 19(sp)
	li	a4, 100
	sb	a4, 20(sp)
	li	a2, 45
	sb	a2, 21(sp)
	sb	a3, 22(sp)
	sb	t0, 23(sp)
	li	t2, 108
	sb	t2, 24(sp)
	li	t3, 121
	sb	t3, 25(sp)
	sb	a7, 26(sp)
	sb	a1, 27(sp)
	sb	a5, 28(sp)
	li	a1, 99
	sb	a1, 29(sp)
	sb	a3, 30(sp)
	sb	t0, 31(sp)
	sb	a4, 32(sp)
	sb	a7, 33(sp)
	li	a1, 104
	sb	a1, 34(sp)
	sb	t1, 35(sp)
	sb	t2, 36(sp)
	li	a1, 102
	sb	a1, 37(sp)
	srai	a3, a0, 31
	add	a4, a0, a3
	sb	a7, 38(sp)
	li	a1, 35
	bgez	a0, .LBB0_26
	sb	a2, 39(sp)
	li	a1, 36
.LBB0_26:
	li	a2, 0
	xor	a5, a4, a3
	lui	a0, 838861
	addi	a0, a0, -819
	li	a3, 10
	addi	a4, sp, 134
	li	a7, 9
.LBB0_27:
	mv	t0, a5
	mulhu	a5, a5, a0
	srli	a5, a5, 3
	mul	t1, a5, a3
	sub	t1, t0, t1
	ori	t1, t1, 48
	add	t2, a4, a2
	addi	a2, a2, 1
	sb	t1, 0(t2)
	bltu	a7, t0, .LBB0_27
	beqz	a2, .LBB0_31
	addi	a3, sp, 133
	addi	a4, sp, 4
.LBB0_30:
	add	a0, a3, a2
	lb	a5, 0(a0)
	addi	a7, a2, -1
	addi	a0, a1, 1
	add	a1, a4, a1
	sb	a5, 0(a1)
	mv	a2, a7
	mv	a1, a0
	bnez	a7, .LBB0_30
	j	.LBB0_32
.LBB0_31:
	mv	a0, a1
.LBB0_32:
	li	t0, 0
	addi	a2, a0, 1
	addi	a1, sp, 4
	add	a0, a1, a0
	li	t1, 10
	sb	t1, 0(a0)
	addi	a1, sp, 4
	li	a7, 64
	li	a0, 1
	li	a3, 0
	li	a4, 0
	li	a5, 0
	#APP
	ecall	
	#NO_APP
	addi	a0, a6, 2047
	lbu	a0, 2047(a0)
	lui	a1, 1
	addi	a1, a1, -1
	add	a1, a6, a1
	lbu	a1, 0(a1)
	li	a2, 102
	sb	a2, 4(sp)
	li	a3, 105
	sb	a3, 5(sp)
	li	a3, 114
	sb	a3, 6(sp)
	li	a4, 115
	sb	a4, 7(sp)
	li	a5, 116
	sb	a5, 8(sp)
	li	a6, 32
	sb	a6, 9(sp)
	li	a7, 104
	sb	a7, 10(sp)
	li	a7, 97
	sb	a7, 11(sp)
	li	t2, 108
	sb	t2, 12(sp)
	sb	a2, 13(sp)
	sb	a6, 14(sp)
	sb	a7, 15(sp)
	sb	a2, 16(sp)
	sb	a5, 17(sp)
	li	a2, 101
	sb	a2, 18(sp)
	sb	a3, 19(sp)
	li	a2, 119
	sb	a2, 20(sp)
	sb	a7, 21(sp)
	sb	a3, 22(sp)
	li	a2, 100
	sb	a2, 23(sp)
	sb	a4, 24(sp)
	add	a1, a1, a0
	sb	a6, 25(sp)
	lui	a0, 838861
	addi	a0, a0, -819
	addi	a2, sp, 134
	li	a3, 9
.LBB0_33:
	mv	a4, a1
	mulhu	a1, a1, a0
	srli	a1, a1, 3
	mul	a5, a1, t1
	sub	a5, a4, a5
	ori	a5, a5, 48
	add	a6, a2, t0
	addi	t0, t0, 1
	sb	a5, 0(a6)
	bltu	a3, a4, .LBB0_33
	beqz	t0, .LBB0_38
	li	a0, 0
	addi	a1, sp, 133
	addi	a2, sp, 26
.LBB0_36:
	add	a3, a1, t0
	lb	a3, 0(a3)
	add	a4, a2, a0
	sb	a3, 0(a4)
	addi	a0, a0, 1
	addi	a1, a1, -1
	bne	t0, a0, .LBB0_36
	addi	a0, a0, 22
	j	.LBB0_39
.LBB0_38:
	li	a0, 22
.LBB0_39:
	addi	a2, a0, 1
	addi	a1, sp, 4
	add	a0, a1, a0
	li	a1, 10
	sb	a1, 0(a0)
	addi	a1, sp, 4
	li	a7, 64
	li	a0, 1
	li	a3, 0
	li	a4, 0
	li	a5, 0
	#APP
	ecall	
	#NO_APP
	li	a0, 0
	addi	sp, sp, 144
	ret
.Lfunc_end0:
	.size	main, .Lfunc_end0-main

	.ident	"Debian clang version 14.0.6"
	.section	".note.GNU-stack","",@progbits
	.addrsig
