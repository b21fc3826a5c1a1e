<#
.SYNOPSIS
Builds, lints, tests or packs Gobmd. Without PowerShell: dotnet tool restore; dotnet pwsh build.ps1 lint test

.PARAMETER Tasks
Run in the order given. build: compile, with the analyzers and warnings as errors. lint: check formatting, then build.
test: the test suite. checked: the kernel and search tests, with assertions on.
long: the long comparisons with enumeration. pack: write the packages to artifacts/packages.
native: write the C library to artifacts/native. wheel: write the Python package to artifacts/wheels.
mex: build the MEX file beside wrappers/solve_ml.m, for each of MATLAB and Octave that is on the PATH.
#>
param(
    [Parameter(ValueFromRemainingArguments)]
    [ValidateSet('build', 'lint', 'test', 'checked', 'long', 'pack', 'native', 'wheel', 'mex')]
    [string[]] $Tasks = @('build', 'test')
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
$solution = Join-Path $PSScriptRoot 'Gobmd.Milp.sln'
$wrappers = Join-Path $PSScriptRoot 'wrappers'

function Invoke-Program([string] $Program, [string[]] $Arguments) {
    Write-Host "> $Program $Arguments"
    & $Program @Arguments
    if ($LASTEXITCODE -ne 0) { exit $LASTEXITCODE }
}

function Invoke-Dotnet { Invoke-Program dotnet $args }

function Find-Program([string[]] $Names) {
    Get-Command $Names -CommandType Application -ErrorAction Ignore | Select-Object -First 1 -ExpandProperty Source
}

function Build-Native { Invoke-Dotnet msbuild -nologo (Join-Path $wrappers 'c/build.proj') }

function Build-Wheel {
    $python = Find-Program ($IsWindows ? @('py', 'python') : @('python3', 'python'))
    if (-not $python) { throw 'The wheel needs Python on the PATH.' }
    Invoke-Program $python (Join-Path $wrappers 'python/gobmd_build.py'), (Join-Path $PSScriptRoot 'artifacts/wheels')
}

function Build-Mex {
    $octave, $matlab = (Find-Program mkoctfile), (Find-Program matlab)
    if (-not ($octave -or $matlab)) { throw "The MEX file needs matlab, or Octave's mkoctfile, on the PATH." }
    Build-Native
    $builds = Join-Path $wrappers 'gobmd-native'
    if (Test-Path -LiteralPath $builds) { Remove-Item -LiteralPath $builds -Recurse }
    Copy-Item -LiteralPath (Join-Path $PSScriptRoot 'artifacts/native') $builds -Recurse
    Push-Location -LiteralPath $wrappers
    try {
        $libraries = @(if ($IsLinux) { '-ldl', '-lpthread' })
        if ($octave) { Invoke-Program $octave (@('--mex', '-Wall', '-Wextra', 'c/gobmd_mex.c') + $libraries) }
        if ($matlab) { Invoke-Program $matlab '-sd', $wrappers, '-batch', "mex -R2017b c/gobmd_mex.c $libraries" }
    }
    finally { Pop-Location }
}

foreach ($task in $Tasks) {
    switch ($task) {
        'build' { Invoke-Dotnet build $solution --configuration Release }
        'lint' {
            Invoke-Dotnet format $solution --verify-no-changes
            Invoke-Dotnet build $solution --configuration Release
        }
        'test' { Invoke-Dotnet test $solution --configuration Release }
        'checked' {
            $folders = 'Kernels', 'Relaxation', 'Tree', 'Search', 'Posterior', 'Plugin', 'Detectors', 'Layout.AssertionTests'
            $filter = ($folders | ForEach-Object { "FullyQualifiedName~Gobmd.Milp.Tests.$_" }) -join '|'
            Invoke-Dotnet test (Join-Path $PSScriptRoot 'Gobmd.Milp.Tests') --configuration Checked --filter "($filter)&TestCategory!=Long"
        }
        'long' { Invoke-Dotnet test $solution --configuration Release --filter TestCategory=Long --logger 'console;verbosity=normal' }
        'pack' { Invoke-Dotnet pack $solution --configuration Release --output (Join-Path $PSScriptRoot 'artifacts/packages') }
        'native' { Build-Native }
        'wheel' { Build-Wheel }
        'mex' { Build-Mex }
    }
}
