<#
.SYNOPSIS
Builds, lints, tests or packs Gobmd. Without PowerShell: dotnet tool restore; dotnet pwsh build.ps1 lint test

.PARAMETER Tasks
Run in the order given. build: compile, with the analyzers and warnings as errors. lint: check formatting, then build.
test: the test suite. long: the long comparisons with enumeration. pack: write the packages to artifacts/packages.
#>
param(
    [Parameter(ValueFromRemainingArguments)]
    [ValidateSet('build', 'lint', 'test', 'long', 'pack')]
    [string[]] $Tasks = @('build', 'test')
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
$solution = Join-Path $PSScriptRoot 'Gobmd.Milp.sln'

function Invoke-Dotnet {
    Write-Host "> dotnet $args"
    & dotnet @args
    if ($LASTEXITCODE -ne 0) { exit $LASTEXITCODE }
}

foreach ($task in $Tasks) {
    switch ($task) {
        'build' { Invoke-Dotnet build $solution --configuration Release }
        'lint' {
            Invoke-Dotnet format $solution --verify-no-changes
            Invoke-Dotnet build $solution --configuration Release
        }
        'test' { Invoke-Dotnet test $solution --configuration Release }
        'long' { Invoke-Dotnet test $solution --configuration Release --filter TestCategory=Long --logger 'console;verbosity=normal' }
        'pack' { Invoke-Dotnet pack $solution --configuration Release --output (Join-Path $PSScriptRoot 'artifacts/packages') }
    }
}
