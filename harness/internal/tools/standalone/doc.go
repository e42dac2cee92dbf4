// Package standalone tests the bench from the outside. Its tests hold a decoder for each
// computer's main record, written from the manual as a user would and sharing no code with ours,
// and many wrong variants of each. The right ones must pass the gauntlets, and the wrong ones must be told what is wrong.
//
// A computer has two files: NAME_decoder_test.go, which imports only the standard library, and NAME_test.go with its variants.
package standalone
