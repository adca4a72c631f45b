package main

func Example() {
	main()
	// Output: solved with 4 cities
}
