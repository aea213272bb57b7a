module peer

// A lower number would give a newer Go its old timers. The code itself must also compile on 1.19.
go 1.23
